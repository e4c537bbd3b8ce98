\ options: --mesh 3x1
agent cell  par n integer  :*rest ;  :%t |rest n @ 0< ?gone . |gone . ;  :*gone self kill ;  end-agent
agent other  var n integer  end-agent
: cells 201 1 do  i 3 mod 0 visit  i 1 cell spawn drop loop ;
cells  0 other spawn drop  settle

0 cell ask n @ + ; . cr                       \ expect: 20100
0 cell ask position drop 2 = + ; . cr         \ expect: 67
\ A change has the conditions tried again.
cell ask n @ 3 > if -1 n ! then ;  settle  agents . cr   \ expect: 4
\ One agent has a word of its own.
1 attach  var extra integer  detach
cell ask
  n ? ;  cr                                   \ expect: 3 1 2
cell ask self kill ;  agents . cr             \ expect: 1
cell ask 1 . ;
other ask 1 n @ / ;                           \ expect-error: those before it have been asked
