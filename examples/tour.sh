#!/bin/sh
# Each command in turn, on synthetic channels. Outputs go to a new folder, tour.
set -eu
here=$(dirname "$0")
channels=$here/channels
mkdir tour

comtl check "$here/lot.zip" --exclude "cable_c*" --spec 100gbase-cr1 --report tour/lot.html
comtl com "$here/lot.zip/cable_a*" --phy 100gbase-cr1 --plot tour/com.png
comtl erl "$here/lot.zip/*thru*" --phy 100gbase-cr1
comtl tdr "$here/lot.zip/cable_c_thru.s4p" -o tour/profile.csv
comtl com "$here/lot.zip/cable_a*" --phy 200gbase-kr1
comtl check "$here/host.zip" --phy 100gaui-1-c2m --plot tour/eye.png
comtl tline --model pcb --loss 6.26dB --at 12.89GHz
comtl package --model ck -o tour/package.s2p
comtl ild "$channels/thru.s4p" --config "$here/limits.toml" --curves tour/curves
comtl ild "$here/fixtured.zip/cable_[ab]*" --phy 100gbase-cr4 --fixture "$here/fixtures/board.s2p"
comtl pcb-path "$channels/thru.s4p" --fext "$channels/fext*" --next "$channels/next1.s4p" \
    --out-dir tour/paths
comtl icn tour/paths/thru.s4p --fext "tour/paths/fext*" --next tour/paths/next1.s4p
comtl extract "$here/coupons/50mm.s4p" "$here/coupons/150mm.s4p" --length 50mm --length 150mm \
    -o tour/board.toml
comtl pcb-path "$channels/thru.s4p" --model tour/board.toml
comtl cascade "$here/coupons/50mm.s4p" "$channels/thru.s4p" tour/board.toml@100mm -o tour/joined.s4p
