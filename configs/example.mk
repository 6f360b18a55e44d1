# A campaign with make alone: `make -j4 -f example.mk` draws each Q file in measured/.
SWEPWE ?= swepwe
INPUTS := $(wildcard measured/*.sph)
FIELDS := $(INPUTS:measured/%.sph=results/%.h5)

# make runs several steps at once, so each keeps to one thread.
export OMP_NUM_THREADS := 1

all: $(FIELDS:.h5=.png) results/report.html
.PHONY: all
.SECONDARY:

results/%.h5: measured/%.sph | results
	$(SWEPWE) load-q $< | $(SWEPWE) truncate | $(SWEPWE) spectrum | $(SWEPWE) aperture --z 0.25wl --size 8wl --step 0.1wl -o $@

results/%.png: results/%.h5
	$(SWEPWE) plot $< -o $@

results/report.html: $(FIELDS)
	$(SWEPWE) report $^ -o $@

results:
	mkdir -p $@
