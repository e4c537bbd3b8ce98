\ Whichever fields they give, the waiter that has waited longest gets the tuple.
symbol KEY
agent by-key    :*go KEY 0b100 3 in 2drop ." key " ;  end-agent
agent by-both   :*go KEY 5 0b110 3 in drop ." both " ;  end-agent
agent by-last   :*go 9 0b001 3 in 2drop ." last " ;  end-agent
agent another   :*go KEY 6 0b110 3 in drop ." another " ;  end-agent
: waiter ( class -- )  0 swap spawn drop settle ;
another waiter  by-last waiter  by-both waiter  by-key waiter  by-both waiter
: offers  4 0 do KEY 5 9 3 out settle loop ;
offers cr  \ expect: last both key both
