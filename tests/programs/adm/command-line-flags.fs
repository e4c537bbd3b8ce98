\ The flags hold for a model that is made or reset later, and make none themselves.
%am -n -a -s -i2
%forth
agents . cr      \ expect: 0
%am
model other
reset
entity probe() {
  definition reading = sensor + 1
  action reading > 0 -> ghost(), true print("ran")
}
probe()
start  // expect: ran
       // expect: ran
-i 1
cont   // expect: ran
