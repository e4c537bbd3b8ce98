\ A supervisor in Scriptic restarts a Forth agent whenever it crashes or is killed

symbol DIVISOR
signal SHUTDOWN

: job ( n -- )  DIVISOR swap 2 out ;

agent divider
  :*divide  DIVISOR 0b10 2 in  1000 over /  ." 1000 / " swap . ." is " . cr ;
  :%forever  |divide true ?divide . ;
end-agent

%scriptic

\ Whatever ends the watch, the deactivation code clears the worker away.
watch(worker) = {. worker @ stopped drop .} > { worker @ kill }

shift = int worker:
  { 0 divider spawn worker ! };
  watch(worker);
  { duration=100: ." worker " worker @ . ." has stopped; another starts in 100 ms" cr }

supervisor = (shift; ...) / {. SHUTDOWN signalled drop ." shutting down" cr .}

start supervisor

%forth

constant supervisor
: shutdown ( -- )  0 SHUTDOWN supervisor raise ;
." `8 job` gives the worker a number to divide by, and `0 job` crashes it." cr
." `supervisor why` says what the supervisor waits for, and `shutdown` ends both." cr
