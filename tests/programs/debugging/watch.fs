symbol K
agent a var n integer :*x 0 n ! 7 n !  K 1 2 out  K 2 2 out  K 3 2 out ; end-agent
0 a spawn drop
watch n  settle tuples .            \ expect-report: `n` has changed from 0 to 7
watch (K, 2) settle tuples .        \ expect-report: (K, 2) has been written
unwatch (K, 2) settle tuples . cr   \ expect: 0 2 3
