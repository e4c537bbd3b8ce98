1000 ticks  0 history-budget  500 rewind  \ expect-error: history reaches back only to tick 1000
