\ A fork has to fit on its parent's VM, and fails although another has room.
agent a :clone 0 fork drop ; :*x ['] clone catch . ['] clone catch . cr ; end-agent
2 vms  2 64 code-limit  0 a spawn drop settle  \ expect: 0 -301
0 a spawn drop  0 a spawn  \ expect-error: the code segment of VM 0 has no room
