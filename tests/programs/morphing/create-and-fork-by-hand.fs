\ Equations 7.1 and 7.2 of the chapter.
agent other par n integer :*x ." other " n ? cr ; end-agent
agent a
  par n integer
  :*x 5 1 0 new dup other load 0 run drop
    t*(x,1)  6 1 0 new dup -1 load 1 run drop  t-(x,1) ;
  :*y ." fork " n ? cr ;
  :%t |x {1 1 ?y } . |y . ; t
end-agent
0 a spawn drop settle
\ expect: other 5
\ expect: fork 6
