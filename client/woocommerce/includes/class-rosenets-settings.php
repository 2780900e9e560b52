<?php
/**
 * The settings, under WooCommerce → Settings → Integration.
 *
 * @package RoseNets
 */

defined( 'ABSPATH' ) || exit;

/** The page tests the connection whenever it is shown. */
final class RoseNets_Settings extends WC_Integration {
	public function __construct() {
		$this->id                 = 'rosenets';
		$this->method_title       = 'RoseNets';
		$this->method_description = __( 'Fills related products and the cart\'s cross-sells. This page tests the connection whenever it is saved or opened.', 'rosenets' );
		$this->form_fields        = array(
			'url'        => array(
				'title'       => __( 'Server URL', 'rosenets' ),
				'type'        => 'url',
				'placeholder' => 'https://recommender.example.com',
			),
			'token'      => array(
				'title'             => __( 'Token', 'rosenets' ),
				'type'              => 'password',
				'description'       => __( 'One with the role "storefront".', 'rosenets' ),
				'custom_attributes' => array( 'autocomplete' => 'new-password' ),
			),
			'experiment' => array(
				'title'             => __( 'Experiment', 'rosenets' ),
				'type'              => 'text',
				'description'       => __( 'Optional. With a name here, half of all visitors get best-sellers, and product pages are not cached. Empty your page cache after a change.', 'rosenets' ),
				'custom_attributes' => array( 'maxlength' => 60 ),
			),
		);
		add_action( 'woocommerce_update_options_integration_rosenets', array( $this, 'process_admin_options' ) );
	}

	public static function value( string $name ): string {
		return trim( get_option( 'woocommerce_rosenets_settings' )[ $name ] ?? '' );
	}

	public function admin_options(): void {
		parent::admin_options();
		if ( '' === self::value( 'url' ) ) {
			return;
		}
		$fault = $this->test_connection();
		printf(
			'<div id="rosenets-test" class="notice inline notice-%s"><p>%s</p></div>',
			$fault ? 'error' : 'success',
			esc_html( $fault ?? __( 'Connected: the server recommends this shop\'s products, and takes views.', 'rosenets' ) )
		);
	}

	/** Returns what is wrong, with the remedy. */
	private function test_connection(): ?string {
		delete_transient( RoseNets_Server::PAUSE );
		$server = new RoseNets_Server( 10 );
		$answer = $server->call( 'RecordEvents', array( 'events' => array() ) );
		$start  = microtime( true );
		if ( ! is_wp_error( $answer ) ) {
			$answer = $server->call( 'Recommend', array( 'k' => 10 ) );
		}
		if ( is_wp_error( $answer ) ) {
			/* translators: %s: the cause. */
			return sprintf( __( 'Not connected. Check the URL, and that the token has the role "storefront". The cause: %s', 'rosenets' ), $answer->get_error_message() );
		}
		if ( microtime( true ) - $start > 0.4 ) {
			return __( 'The server takes longer than a page may wait. Run it nearer to the shop.', 'rosenets' );
		}
		if ( ! RoseNets_Recommender::products_in( $answer ) ) {
			return __( 'The server answers, but has none of this shop\'s products yet. Run "rosenets sync", or wait until it has finished.', 'rosenets' );
		}
		return function_exists( 'curl_init' ) ? null : __( 'Install PHP\'s curl extension, without which a page may wait for longer than half a second.', 'rosenets' );
	}
}
