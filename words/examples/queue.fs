\ A queue at one counter, simulated in Scriptic and held against queueing theory

include words/library/exponential.fs

200 constant BETWEEN     \ mean ms between two arrivals
100 constant SERVICE     \ mean ms at the counter
4000 constant CUSTOMERS

\ The mean wait in an M/M/1 queue.
: theory ( -- ms )  SERVICE dup *  BETWEEN SERVICE - / ;

: .result ( ticks-waited customers -- )
  dup . ." customers waited " / 1000 / . ." ms on average; theory says " theory . ." ms" cr ;

%scriptic

int waited

\ The clerk's call finds the partner that has waited longest.
queues(since), serves == { duration=SERVICE exponential: now since @ - waited +! }

arrivals(n) = while (pass n @ <); { duration=BETWEEN exponential: }; <queues(now)>
clerk(n)    = while (pass n @ <); serves

shop(n) = (arrivals(n) & clerk(n)); { waited @ n @ .result }

start shop(CUSTOMERS)

%forth

constant shop
." The shop is open. `shop .stacks` shows the queue, and `settle` skips to the result." cr
