signal ping
agent deaf :*x 0 ping 99 raise ; end-agent
0 deaf spawn  0 ping rot raise  0 ping 77 raise  settle  dropped . cr  \ expect: 3
\ expect-report: deaf 1 has no handler for `ping`, and drops the signal
\ expect-report: the signal `ping` has no receiver: there is no process 77
