signal KNOCK
agent porter
  :*doze ;
  :$KNOCK ( n -- )           \ a handler, which gets the signal's cell
    dup . if KNOCK 100 timer then ;    \ once more in 100 ms, with 0
end-agent
3 KNOCK  0 porter spawn  raise
