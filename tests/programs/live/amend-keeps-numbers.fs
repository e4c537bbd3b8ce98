hex  agent a :*x 10 . cr ; end-agent
amend a :y ; end-agent  0 a spawn drop settle   \ expect: 16
decimal  amend a :z ; end-agent                 \ expect-error: written in another base
