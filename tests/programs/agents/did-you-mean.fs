agent a var count integer :*x cuont @ ; end-agent  \ expect-error: did you mean `count`?
