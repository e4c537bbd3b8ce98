agent a :*x 1 if 2 ; end-agent  \ expect-error: this `if` has no `then`
