\ expect-error: the input ends before this has its `[then]`
\ expect-error: ends-inside-a-condition.fs:3:3
0 [if] 1 2 +
