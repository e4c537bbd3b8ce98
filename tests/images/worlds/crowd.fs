\ A node with room for one agent, so that arrivals wait on its doorstep; and a sleeper
\ that is to take new code when it wakes.

agent guest
  :*visit 1 0 move  1 ms  ." guest " $self . now .  self kill ;
end-agent

agent sleeper
  :*doze 2 ms ;
  :%plan |doze . ;
end-agent

3 2 mesh  1 vms
0 1 visit  0 sleeper spawn drop  10 ticks

agent sleeper
  :*doze 2 ms ;
  :*wake ." awake " ;
  :%plan |doze 1 ?wake . |wake . ;
end-agent
sleeper upgrade

0 0 visit  0 guest spawn drop  0 guest spawn drop  0 guest spawn drop
1 200 code-limit
