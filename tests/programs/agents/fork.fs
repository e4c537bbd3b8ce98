\ The child has the parent's variables and switches, and the arguments. It tries the row.
agent a
  par role integer  var kept integer
  :*start 7 kept !  t*(start,2)  1 1 fork .  t*(start,1)  8 kept !  ." parent" cr ;
  :*child ." child " role ? kept ? parent ? cr ;
  :%t |start {*1 } {2 1 ?child } . |child . ; t
end-agent
0 a spawn drop settle
\ expect: 2 parent
\ expect: child 1 7 1
