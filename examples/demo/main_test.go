package main

func Example() {
	main()
	// Output:
	// May the editors Ann and Bob edit the figure of article 1?
	//
	// At first:
	//   user:ann  Deny    by deny-all
	//   user:bob  Deny    by deny-all
	//
	// After a grant on the article to the editors:
	//   user:ann  Permit  by permit-grants
	//   user:bob  Permit  by permit-grants
	//
	// After a revoke on the article from Bob:
	//   user:ann  Permit  by permit-grants
	//   user:bob  Deny    by deny-revokes
}
