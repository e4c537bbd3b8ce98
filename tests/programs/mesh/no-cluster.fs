\ A lone world is no host, and an agent that tries to travel stays where it is.

symbol elsewhere
agent restless
  :leave elsewhere travel ;
  :*go this-host .  elsewhere ?host .  ['] leave catch . ;
end-agent

0 restless spawn drop  settle cr   \ expect: 0 0 -300
0 0 local? .  1 0 local? . cr      \ expect: -1 0
