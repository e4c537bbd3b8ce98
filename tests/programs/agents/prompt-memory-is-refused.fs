variable total  : add total +! ;
agent a :*x 1 add ; end-agent  \ expect-error: an agent cannot use `add`: it uses `total`, which lies in the prompt's memory
