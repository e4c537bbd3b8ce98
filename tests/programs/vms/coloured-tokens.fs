agent a :*x 1 0b1 1 in ; :$ping drop ; end-agent
1 vms  0 a spawn settle  1 1 out  9 ping rot raise  0 a spawn drop  .queues
\ expect: VM  CLOCK  BUSY  PROCESSES  WORDS  TOKENS
\ expect: 0   11     11    2          74     [wake 1] [signal 1 ping(9)] [process 2]
