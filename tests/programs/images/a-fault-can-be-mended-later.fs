\ A parked agent keeps its fault, its stacks and its source.
agent divider
  var by integer
  :*work 84 by @ / . cr ;
end-agent

0 divider spawn drop  settle       \ expect-report: division by zero
save-session parked.ron  1 kill
load-session parked.ron
faults . cr                        \ expect: 1
1 attach  2 by !  detach  1 retry  settle      \ expect: 42
