package record

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// expiryNotice is how long before its end a certificate draws a warning.
const expiryNotice = 30 * 24 * time.Hour

// Warnings returns what an operator should see to, as of now.
func (c Cluster) Warnings(now time.Time) (warnings []string) {
	var versions []string
	for _, r := range c.Replicas {
		if r.Role == Foreign {
			warnings = append(warnings, fmt.Sprintf("%s has the store of another cluster (%s, not %s): move that away and start it with --join, or else recover from it", r.Name, r.Cluster, c.ID))
		} else if r.Problem != "" && c.Leader != "" {
			warnings = append(warnings, r.Name+" is not ready: "+r.Problem)
		}
		if r.Role != Unreachable {
			warnings, versions = append(warnings, r.Warnings(now)...), append(versions, VersionName(r.Version))
		}
	}
	for _, a := range c.Agents {
		versions = append(versions, VersionName(a.Version))
	}
	if versions = slices.Compact(slices.Sorted(slices.Values(versions))); len(versions) > 1 {
		warnings = append(warnings, "the builds are mixed: "+strings.Join(versions, ", "))
	}
	return warnings
}

// Warnings returns those about the replica's disk and certificate, as of now.
func (r Replica) Warnings(now time.Time) (warnings []string) {
	if r.FreeBytes < r.ReserveBytes {
		warnings = append(warnings, r.Name+" has less free space than its reserve: delete runs, or enlarge its disk")
	}
	if expiry := r.CertificateExpiry; !expiry.IsZero() && expiry.Sub(now) < expiryNotice {
		warnings = append(warnings, fmt.Sprintf("the certificate of %s ends on %s: replace it with 'mcfboard keys --rotate'", r.Name, expiry.UTC().Format(time.DateOnly)))
	}
	return warnings
}

// VersionName returns the Version of a replica or an agent process for display.
func VersionName(version string) string { return cmp.Or(version, "v0.1") }
