demo adapt  \ expect: `the-forager .atg` shows its table. Change the seasons: `9 MEADOW fertility  0 FOREST fertility`
10 FOREST fertility  5000 ms                   \ expect: the meadow is bare; off to the forest
10 MEADOW fertility  0 FOREST fertility  5000 ms   \ expect: the forest is bare; off to the meadow
