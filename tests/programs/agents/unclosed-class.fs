\ expect-error: the input ends before this has its `end-agent`
agent a :*x ;
