: load-it s" x.fs" included ;
agent a :*x load-it ; end-agent  \ expect-error: it uses `included`, which only the prompt has
