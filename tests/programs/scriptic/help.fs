help pass
\ expect: pass ( -- n )
\ expect:   In %scriptic: the pass of the nearest loop, from 0
apropos forced?
\ expect: forced? ( parameter -- flag )     In %scriptic: whether the parameter was
\ expect:                                   given with `!`
