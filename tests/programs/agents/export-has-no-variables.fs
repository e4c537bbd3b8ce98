agent a var x integer ::peek x @ ; end-agent  \ expect-error: an exported word cannot use the class's own variable `x`
