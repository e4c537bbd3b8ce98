symbol K
agent a :*x K 1 out ; :*y K 0b1 1 in  K 0b1 1 in ; :%t |x 1 ?y . |y . ; t end-agent
0 a spawn trace settle
\ expect:        8  a 1  x
\ expect:       12  a 1    writes (K)
\ expect:       16  a 1  y
\ expect:       21  a 1    takes (K)
\ expect:       27  a 1    stuck: in (K)
