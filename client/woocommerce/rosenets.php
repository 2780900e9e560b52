<?php
/**
 * Plugin Name: RoseNets for WooCommerce
 * Description: Fills related products, cross-sells and a shortcode with recommendations from your RoseNets server.
 * Version: 0.4.0
 * Requires at least: 6.5
 * Requires PHP: 7.4
 * Requires Plugins: woocommerce
 * WC tested up to: 11.0
 * License: Apache-2.0
 * Text Domain: rosenets
 * Update URI: false
 *
 * @package RoseNets
 */

use Automattic\WooCommerce\Utilities\FeaturesUtil;

defined( 'ABSPATH' ) || exit;

add_action(
	'before_woocommerce_init',
	function (): void {
		FeaturesUtil::declare_compatibility( 'custom_order_tables', __FILE__ );
		FeaturesUtil::declare_compatibility( 'cart_checkout_blocks', __FILE__ );
	}
);

add_action(
	'woocommerce_loaded',
	function (): void {
		foreach ( array( 'server', 'settings', 'shopper', 'recommender', 'slots', 'script', 'checkout' ) as $part ) {
			require_once __DIR__ . "/includes/class-rosenets-$part.php";
		}
		add_filter( 'woocommerce_integrations', fn( array $all ): array => array_merge( $all, array( RoseNets_Settings::class ) ) );
		if ( '' === RoseNets_Settings::value( 'url' ) ) {
			return;
		}
		$recommender = new RoseNets_Recommender( new RoseNets_Server() );
		new RoseNets_Script( $recommender, new RoseNets_Slots( $recommender ), __FILE__ );
		new RoseNets_Checkout( $recommender );
	}
);

// WooCommerce leaves an order's date alone when a refund is deleted, so no webhook and no sync would notice.
add_action(
	'woocommerce_refund_deleted',
	function ( $refund_id, $order_id ): void {
		$order = wc_get_order( $order_id );
		if ( $order ) {
			$order->set_date_modified( time() );
			$order->save();
		}
	},
	10,
	2
);

// Tells the WP Consent API that this plugin follows it.
add_filter( 'wp_consent_api_registered_' . plugin_basename( __FILE__ ), '__return_true' );
