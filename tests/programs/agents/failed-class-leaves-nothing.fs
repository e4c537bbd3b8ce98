agent a :*x ." old" cr ; end-agent
: try s" agent a ::helper ; :*x dupp ; end-agent" evaluate ;
' try catch . cr          \ expect: -13
0 a spawn drop settle     \ expect: old
agent b import helper end-agent  \ expect-error: the global dictionary has no word `helper`
