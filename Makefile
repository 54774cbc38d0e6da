.PHONY: quick test demo bench calibration firmware cross tarball check-current memcheck fuzz install docs

quick:         ; @bash tools/quick.sh $(ONLY)
test:          ; @bash tools/test.sh
demo:          ; @bash tools/demo.sh
bench:         ; @bash tools/bench.sh $(ONLY)
calibration:   ; @ONLY="$(ONLY)" bash tools/calibration.sh
firmware:      ; @bash tools/firmware.sh
cross:         ; @bash tools/cross.sh $(ONLY)
fuzz:          ; @bash tools/fuzz.sh $(ONLY)
tarball:       ; @bash tools/tarball.sh
check-current: ; @bash tools/check-current.sh
memcheck:      ; @bash tools/memcheck.sh
install:       ; @bash tools/install.sh
docs:          ; @bash tools/docs.sh
