agent a :*x ; end-agent
3 2 mesh  0 a spawn drop  0 a spawn drop  2 1 visit
0 0 1 0 link-down  2 0 0 1 link-down  0 1 node-down  .mesh
\ expect:       0    1    2
\ expect:   0   2|   .    .
\ expect:                ---
\ expect:   1   #    .   @.
\ expect: agents on each node; @ the prompt, # a node that is down, | and --- dead links
