demo bakery  \ expect: Look with `ps`, `.tuples` and `1 why`. Hire a baker: `700 1 baker spawn .`
100 1 baker spawn drop  20000 ms
SOLD 0b10 2 rd 25 > . faults . cr  \ expect: -1 0
