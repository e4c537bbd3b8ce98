agent a :$ping . ; end-agent
0 a spawn  3 3 mesh  2 2 visit  0 a spawn  2dup <> .
1 ping rot raise settle  2 ping rot raise settle cr  \ expect: -1 1 2
2 2 mesh  \ expect-error: node 2,2 would go, and it still holds agents or tuples
