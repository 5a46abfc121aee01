# Refuses requests that carry no valid Edge-Auth header.
# Add as a snippet of type "recv" that runs before all others, with error.vcl beside it.
# Needs the dictionary vce_shared_secret, holding compute_auth_key. While a secret is being
# replaced, keep the other one in compute_auth_key_previous.
declare local var.edge_auth_seconds STRING;
declare local var.edge_auth_message STRING;
declare local var.edge_auth_signature STRING;
declare local var.edge_auth_key STRING;
declare local var.edge_auth_genuine BOOL;
declare local var.edge_auth_skew INTEGER;

# Only this snippet may set it.
if (req.restarts == 0) {
  unset req.http.Edge-Auth-On-Time;
}

if (req.http.Edge-Auth ~ "^([0-9]+),([^,]+),(0x[0-9a-f]{64})$") {
  set var.edge_auth_seconds = re.group.1;
  set var.edge_auth_message = re.group.1 + "," + re.group.2;
  set var.edge_auth_signature = re.group.3;
} else {
  error 403 "Edge-Auth refused";
}

# Trimmed, as the signer trims it. With no secret, nothing gets in.
set var.edge_auth_key = regsuball(table.lookup(vce_shared_secret, "compute_auth_key", ""), "^\s+|\s+$", "");
if (std.strlen(var.edge_auth_key) == 0) {
  error 403 "Edge-Auth refused";
}
set var.edge_auth_genuine = digest.secure_is_equal(digest.hmac_sha256(var.edge_auth_key, var.edge_auth_message), var.edge_auth_signature);

set var.edge_auth_key = regsuball(table.lookup(vce_shared_secret, "compute_auth_key_previous", ""), "^\s+|\s+$", "");
if (!var.edge_auth_genuine && std.strlen(var.edge_auth_key) > 0) {
  set var.edge_auth_genuine = digest.secure_is_equal(digest.hmac_sha256(var.edge_auth_key, var.edge_auth_message), var.edge_auth_signature);
}
if (!var.edge_auth_genuine) {
  error 403 "Edge-Auth refused";
}

# A restart may come after the tolerance has run out. It is excused only if the request was on
# time when it arrived, so a service that restarts on errors does not admit a stale header.
if (!req.http.Edge-Auth-On-Time) {
  set var.edge_auth_skew = std.atoi(now.sec);
  set var.edge_auth_skew -= std.atoi(var.edge_auth_seconds);
  # The tolerance, in seconds either side of this clock.
  if (var.edge_auth_skew > 2 || var.edge_auth_skew < -2) {
    error 403 "Edge-Auth refused";
  }
  set req.http.Edge-Auth-On-Time = "1";
}
