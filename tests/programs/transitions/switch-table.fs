\ The new table's row for the current activity is used, or without one its first row.
agent a
  :*a1 ." a1 " !t(second) ; :*a2 ." a2 " ref(third) !t ; :*a3 ." a3" cr ;
  :%third |a3 . ;
  :%first |a1 1 ?a3 . ;
  :%second |a3 . |a1 1 ?a2 . ;
  first
end-agent
0 a spawn drop settle  \ expect: a1 a2 a3
