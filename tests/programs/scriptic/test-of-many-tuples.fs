\ A test is tried again for any tuple that it has looked for, however many those are.
symbol SEAT
%scriptic
start {? 0  100 0 do SEAT i 0b11 2 ?exist or loop ?}; { ." found" cr }
%forth
drop settle  SEAT 99 2 out  settle     \ expect: found
