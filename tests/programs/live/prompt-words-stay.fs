agent a var n integer :*go ; :*ps ; :double n @ 2 * ; end-agent
0 a spawn attach  21 n !  double . go agents . cr  \ expect: 42 1
-1 kill  agents . cr  \ expect: 0
\ expect-report: agent 1 is gone
