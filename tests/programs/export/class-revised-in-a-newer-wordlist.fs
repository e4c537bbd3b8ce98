\ The newest version cannot take the place of the first, where its wordlist does not exist yet.
agent c :*go 4 . ; end-agent
wordlist constant later  later >order definitions
agent c :*go 1 . ; end-agent
export again.fs
only forth definitions  include again.fs
0 c spawn drop settle cr   \ expect: 1
