# Directed diffusion with two-phase pull in ns-2, over its default 802.11 radio, which reaches 250 m.
# Usage: ns diffusion.tcl NETWORK SECONDS. The trace goes to standard output.
#
# NETWORK has a line for each node, the sink first: x, y, the time of its first
# reading, and the time of its death. A negative time means never.
lassign $argv path seconds
set file [open $path]
set nodes [split [string trim [read $file]] "\n"]
close $file

set ns [new Simulator]
$ns trace-all stdout
set far 100000
set ground [new Topography]
$ground load_flatgrid [expr {2 * $far}] [expr {2 * $far}] $far
set god [create-god [llength $nodes]]
$ns node-config -adhocRouting Directed_Diffusion -diffusionFilter GradientFilter \
	-llType LL -macType Mac/802_11 -ifqType Queue/DropTail/PriQueue -ifqLen 50 \
	-antType Antenna/OmniAntenna -propType Propagation/TwoRayGround -phyType Phy/WirelessPhy \
	-channel [new Channel/WirelessChannel] -topoInstance $ground \
	-agentTrace ON -routerTrace OFF -macTrace ON -movementTrace OFF

set i 0
foreach line $nodes {
	lassign $line x y reads dies
	set node [$ns node $i]
	$node random-motion 0
	$god new_node $node
	$node set X_ $x
	$node set Y_ $y
	$node set Z_ 0
	if {$i == 0} {
		set app [new Application/DiffApp/PingReceiver/TPP]
		$ns attach-diffapp $node $app
		$ns at 1 "$app subscribe"
	} elseif {$reads >= 0} {
		set app [new Application/DiffApp/PingSender/TPP]
		$ns attach-diffapp $node $app
		$ns at $reads "$app publish"
	}
	# A node dies by leaving at once for a place of its own, out of everyone's range.
	if {$dies >= 0} {
		$ns at $dies "$node setdest $far [expr {1000 * $i}] 1e9"
	}
	incr i
}
$ns at $seconds "flush stdout; $ns halt"
$ns run
