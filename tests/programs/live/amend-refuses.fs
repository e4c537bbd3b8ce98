\ A refused amendment leaves the class as it was.
agent a :*x 1 . ; end-agent
: try ['] evaluate catch . 2drop ;
s" amend a :*x oops ; end-agent" try
s" amend b :*x ; end-agent" try
s" amend a :*x 2 . ; 5 . end-agent" try
0 a spawn drop settle cr      \ expect: -13 -13 -13 1
amend a 5 . end-agent         \ expect-error: `amend` takes only declarations and definitions
