\ Words for strings and doubles, and words with locals, need no memory of the prompt's.
: mean { a b -- n } a s>d b m+ d2/ d>s ;
agent reader
  :*read  s" needle in hay" s" in" search drop type space  4 8 mean . cr ;
end-agent
0 reader spawn drop settle
\ expect: in hay 6
