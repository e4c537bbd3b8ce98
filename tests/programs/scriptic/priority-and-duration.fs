: .ms ( since -- ) now swap - 1000 / . ;
%scriptic
int began
job(name, ms, level) =
  { duration=ms, priority=level: name @ emit space began @ .ms };
  { priority=9: name @ emit space began @ .ms }
timed = {: now began ! :}
run timed; (job('A', 5, 1) & job('B', 2, 0)); { cr }    \ expect: A 0 A 5 B 5 B 7
run timed; (job('A', 5, 0) & job('B', 2, 0)); { cr }    \ expect: B 0 A 0 B 2 A 5
\ A higher priority stops the clock of one that has begun.
run timed; (job('B', 4, 0) & ({ duration=1: }; job('A', 5, 1))); { cr }
\ expect: B 0 A 1 A 6 B 9
run ({ ." first " } & { ." last " }); { cr }            \ expect: last first
\ The ticks between durations do not add up.
run timed; (while (pass 500 <); { duration=1: }); { began @ .ms cr }    \ expect: 500
