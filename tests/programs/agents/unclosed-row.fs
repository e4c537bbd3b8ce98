agent a :x ; :y ; :%t |x 1 ?y |y . ; end-agent  \ expect-error: this row has no closing `.`
