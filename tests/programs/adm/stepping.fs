%am
entity counter() {
  definition n = 0, square = n * n
  action n < 9 -> n = |n + 1|
}
counter() run
%forth
model.pid step-activity
\ expect: model 1, ready in cycle 2
\ expect:   definitions
\ expect:     n = 1  // read by square, counter()
\ expect:     square = 1  <- n * n
\ expect:   actions: 1 of 1 guard true
\ expect:   > counter(): n < 9 -> n = |n + 1|
\ expect:   running in the background, after 1 cycle
break counter  settle
\ expect-report: breakpoint `counter`
\ expect-report: stepping.fs:4:10
unbreak counter  settle  model.pid why
\ expect: model 1 waits in `cycle 10` for a guard to hold
\ expect:   it is running in the background, after 9 cycles
\ expect:   action 1 of counter(): `n < 9` is false, with n = 9
\ expect:   nothing that is running can wake it
