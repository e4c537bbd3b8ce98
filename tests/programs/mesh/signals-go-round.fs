agent far :$ping . cr ; end-agent
agent caller par whom integer :*x 7 ping whom @ raise ; end-agent
3 2 mesh  2 0 visit 0 far spawn  0 0 visit 1 caller spawn drop
1 0 1 0 link-down  settle  \ expect: 7
