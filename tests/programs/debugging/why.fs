symbol K
agent a var n integer :low? n @ 0< ; :*x 4 n ! ; :*y ; :$s drop ; :%t |x low? ?y {2 1 ?y } . ; t end-agent
agent b :*x K 1 0b110 3 in drop ; end-agent
0 a spawn drop 0 b spawn drop  K 2 9 3 out  K 1 2 out settle
1 why
\ expect: a 1 waits after `x`, as no condition of its row holds
\ expect:   to `y`: `low?` is false, with n = 4
\ expect:   to `y`: `1` is not tried: block 2 is off
\ expect:   it tries again after the signal `s`
\ expect:   nothing that is running can wake it
2 why
\ expect: b 2 waits in `x` to take a tuple (K, 1, ?)
\ expect:   (K, 2, 9) differs in field 2
\ expect:   (K, 1) has 2 fields, not 3
\ expect:   nothing that is running can wake it
