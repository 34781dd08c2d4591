package sim

import (
	"testing"
	"time"
)

func TestReadingsAndSelfDischargeAddToTheRadiosDrain(t *testing.T) {
	for _, kinds := range [][2]string{{firstOrder, ideal}, {firstOrder, csma}, {nrf52840, tdma}, {nrf52840, lpl}, {nrf52840, tsch}} {
		c := config(kinds[0], kinds[1], disk)
		c.Period, c.BatteryJ = time.Minute, 1000
		radioOnly := run(t, line(c, 3, 10))
		c.ReadingJ, c.Batteries.SelfDischarge = 0.002, 0.5
		r := run(t, line(c, 3, 10))
		for v := 1; v <= 3; v++ {
			wantWithin(t, kinds[1]+": the further joules", r.Nodes[v].Total()-radioOnly.Nodes[v].Total(), 10*0.002+500*600/(365.25*86400), 1e-9)
		}
		if !r.HasIdleEnergy {
			t.Errorf("%v: the further joules have no column", kinds)
		}
	}
}

func TestAFreeRadioDiesOfItsOtherDrains(t *testing.T) {
	for _, onAir := range []bool{false, true} {
		c := config(firstOrder, ideal, disk)
		c.Radio.ElectronicsJPerBit, c.Radio.AmplifierJPerBitM2, c.Radio.FusionJPerBit = 0, 0, 0
		c.Period, c.BatteryJ, c.Rounds, c.Warmup = time.Hour, 10, UntilDead, 0
		job := func() Job {
			job := line(c, 2, 10)
			if onAir {
				job.Protocol = DefaultTAG()
			}
			return job
		}
		c.Batteries.SelfDischarge = 80
		wantWithin(t, "the first death", run(t, job()).Lifespan.FirstDeathS, 365.25*86400/80, 1)
		c.Batteries.SelfDischarge, c.ReadingJ = 0, 3
		if r := run(t, job()); r.FirstDeath != 4 || r.LastDeath != 4 || r.Delivered > 6 {
			t.Errorf("batteries for three readings give %+v", r)
		}
	}
}
