\ A statement that does less than it seems to say gets a hint.
signal COIN  agent deaf  :*wait ;  end-agent  0 deaf spawn constant DEAF
%am
raise COIN(1) to $DEAF
// expect-report: deaf 1 has no handler for `COIN`
raise COIN to 99
// expect-report: the signal `COIN` has no receiver
iterations = 3;
// expect-report: `set iterations = ...` changes the control variable
print(iterations)  // expect: 3
