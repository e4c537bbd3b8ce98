\ With many tuples a search goes through an index, and still finds the oldest match.
symbol CELL
: grid  400 0 do  CELL i 20 /mod i 4 out  loop ;
grid grid
CELL 7 9 0b1110 4 in .  CELL 7 9 1000 4 out
CELL 7 9 0b1110 4 in .  CELL 7 9 0b1110 4 in . cr   \ expect: 187 187 1000
399 0b0001 4 rd drop . . cr                         \ expect: 19 19
5 0b0100 4 rm  tuples . cr                          \ expect: 758
