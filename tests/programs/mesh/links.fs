agent a :*x 0 -1 ?link . 0 1 ?link . -1 0 ?link . 1 0 ?link . 1 1 ?link . cr ; end-agent
2 2 mesh  0 a spawn drop settle     \ expect: 0 1 0 1 0
1 0 -1 0 link-down  0 1 node-down
0 a spawn drop settle               \ expect: 0 0 0 0 0
0 0 1 0 link-up  0 1 node-up
0 a spawn drop settle               \ expect: 0 1 0 1 0
