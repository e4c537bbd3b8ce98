\ A forager learns which field pays, by morphing its own transition table

symbol YIELD  enum FIELDS MEADOW FOREST ;

\ Set how many of ten visits to a field find food.
: fertility ( n field -- ) YIELD over 0b110 3 rm  YIELD swap rot 3 out ;

agent forager
  var meals integer  var misses integer

  :search ( field -- )
    YIELD swap 0b110 3 rd  1 10 random >=
    if 1 meals +!  0 misses ! else 1 misses +! then ;

  :*rest 300 ms ;
  :*meadow MEADOW search ;
  :*forest FOREST search ;

  \ Three misses in a row rewrite the row of `rest`.
  :*quit-meadow t*(rest,2)  0 misses !  ." the meadow is bare; off to the forest" cr ;
  :*quit-forest t*(rest,1)  0 misses !  ." the forest is bare; off to the meadow" cr ;

  :%habit
    |rest {*1 1 ?meadow } {2 1 ?forest } .
    |meadow misses @ 3 = ?quit-meadow  1 ?rest .
    |forest misses @ 3 = ?quit-forest  1 ?rest .
    |quit-meadow 1 ?rest .
    |quit-forest 1 ?rest . ;
  habit
end-agent

1 MEADOW fertility  9 FOREST fertility
0 forager spawn value the-forager

.( `the-forager .atg` shows its table. Change the seasons: `9 MEADOW fertility  0 FOREST fertility`) cr
