agent small :*x ; end-agent
agent large var pad integer[100] :*x ; end-agent
2 vms  0 large spawn drop settle
by-memory policy  0 small spawn drop  0 small spawn drop
by-load policy  0 small spawn drop
round-robin policy  0 small spawn drop
.queues
\ expect: VM  CLOCK  BUSY  PROCESSES  WORDS  TOKENS
\ expect: 0   8      7     2          153    [process 4]
\ expect: 1   0      0     3          72     [process 2] [process 3] [process 5]
