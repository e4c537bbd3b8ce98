agent a  :*w 9 ms ;  end-agent
a ask 1 drop ;        \ expect-report: there is no `a` agent to ask
1 1 link-failures     \ expect-report: a mesh of one node has no link that could fail
0 0 link-failures  2 1 mesh  0 a spawn drop
a upgrade             \ expect-report: no `a` agent has older code
1 thaw                \ expect-report: process 1 is not frozen
1 freeze 1 freeze     \ expect-report: process 1 is frozen already
1 untrace             \ expect-report: process 1 is not being traced
0 0 1 0 link-up       \ expect-report: the link between 0,0 and 1,0 is up already
0 0 node-down 0 0 node-down   \ expect-report: node 0,0 is down already
0 a spawn drop        \ expect-report: does not run yet, as node 0,0 is down
9 0 node-failures     \ expect-report: a failure lasts at least 1 tick
0 100 code-limit      \ expect-report: code segments have no limit
