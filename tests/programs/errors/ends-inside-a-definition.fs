\ expect-error: the input ends inside the definition of `unfinished`
\ expect-error: ends-inside-a-definition.fs:3:1
: unfinished 1 2 +
