agent a :*x ; end-agent
agent killer par whom integer :*x whom @ kill ; end-agent
3 1 mesh  2 0 visit  0 a spawn  0 a spawn  0 0 visit
kill agents .  1 killer spawn drop settle agents . cr  \ expect: 1 1
