\ Five philosophers dine in Scriptic: a meal is a communication of three partners

symbol EATING   \ (EATING, seat) for as long as a meal lasts
symbol TALLY    \ (TALLY, seat, how many)

: meals ( seat -- n )  TALLY swap 0b110 3 rd ;
: .meals ( -- )  5 0 do i meals . loop ;

: lay-table ( -- )  5 0 do  TALLY i 0b110 3 rm  TALLY i 0 3 out  loop ;
: forks? ( seat left right -- flag )  >r over =  swap 1+ 5 mod r> =  and ;
: begin-meal ( seat -- )  EATING swap 2 out ;
: end-meal ( seat -- )
  EATING over 0b11 2 in
  TALLY swap 2dup 0b110 3 in 1+ 3 out ;

lay-table

%scriptic

\ Both forks are taken in one action or not at all, so the table cannot deadlock.
hungry(seat), free(left), free(right) ==
  if (seat @ left @ right @ forks?) eat(seat) else ()

eat(seat) = { duration=300 900 random: seat @ begin-meal }; { seat @ end-meal }
think     = { duration=200 1200 random: }

philosopher(seat) = think; hungry(seat); ...
fork(place)       = free(place); ...

table = while (pass 5 <) & philosopher(pass) & fork(pass)

start table

%forth

constant table
." They dine. `.meals` counts their meals, `table .stacks` draws the run-time graph," cr
." `table why` says who waits for what, and `tui` shows it as it changes." cr
